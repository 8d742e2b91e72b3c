set(MODULE_NAME LPDSSRepGroupStats)

# A file that is not listed is not shipped. `python Testing/application/cmake_lists.py` brings both lists up to date.
set(MODULE_PYTHON_SCRIPTS
  LPDSSRepGroupStats.py
  LPDSSRepGroupStatsLib/__init__.py
  LPDSSRepGroupStatsLib/jobs/__init__.py
  LPDSSRepGroupStatsLib/jobs/named.py
  LPDSSRepGroupStatsLib/jobs/packing.py
  LPDSSRepGroupStatsLib/jobs/progress.py
  LPDSSRepGroupStatsLib/jobs/structures.py
  LPDSSRepGroupStatsLib/jobs/tasks.py
  LPDSSRepGroupStatsLib/layouts.py
  LPDSSRepGroupStatsLib/logic.py
  LPDSSRepGroupStatsLib/panel/__init__.py
  LPDSSRepGroupStatsLib/panel/activity.py
  LPDSSRepGroupStatsLib/panel/adding.py
  LPDSSRepGroupStatsLib/panel/advanced.py
  LPDSSRepGroupStatsLib/panel/answer.py
  LPDSSRepGroupStatsLib/panel/cohortTable.py
  LPDSSRepGroupStatsLib/panel/covariates.py
  LPDSSRepGroupStatsLib/panel/design.py
  LPDSSRepGroupStatsLib/panel/dialogs.py
  LPDSSRepGroupStatsLib/panel/display.py
  LPDSSRepGroupStatsLib/panel/files.py
  LPDSSRepGroupStatsLib/panel/findings.py
  LPDSSRepGroupStatsLib/panel/grid.py
  LPDSSRepGroupStatsLib/panel/panel.py
  LPDSSRepGroupStatsLib/panel/parameters.py
  LPDSSRepGroupStatsLib/panel/reference.py
  LPDSSRepGroupStatsLib/panel/regions.py
  LPDSSRepGroupStatsLib/panel/review.py
  LPDSSRepGroupStatsLib/panel/running.py
  LPDSSRepGroupStatsLib/panel/session.py
  LPDSSRepGroupStatsLib/panel/shapes.py
  LPDSSRepGroupStatsLib/panel/slices.py
  LPDSSRepGroupStatsLib/panel/structures.py
  LPDSSRepGroupStatsLib/panel/ticks.py
  LPDSSRepGroupStatsLib/panel/watching.py
  LPDSSRepGroupStatsLib/panel/words.py
  LPDSSRepGroupStatsLib/sampleData.py
  LPDSSRepGroupStatsLib/scene/__init__.py
  LPDSSRepGroupStatsLib/scene/choices.py
  LPDSSRepGroupStatsLib/scene/cohort.py
  LPDSSRepGroupStatsLib/scene/covariates.py
  LPDSSRepGroupStatsLib/scene/design.py
  LPDSSRepGroupStatsLib/scene/freshness.py
  LPDSSRepGroupStatsLib/scene/gathering.py
  LPDSSRepGroupStatsLib/scene/maps.py
  LPDSSRepGroupStatsLib/scene/orders.py
  LPDSSRepGroupStatsLib/scene/outputs.py
  LPDSSRepGroupStatsLib/scene/overview.py
  LPDSSRepGroupStatsLib/scene/pieces.py
  LPDSSRepGroupStatsLib/scene/plots.py
  LPDSSRepGroupStatsLib/scene/presenter.py
  LPDSSRepGroupStatsLib/scene/reviewing.py
  LPDSSRepGroupStatsLib/scene/samples.py
  LPDSSRepGroupStatsLib/scene/stamps.py
  LPDSSRepGroupStatsLib/scene/store.py
  LPDSSRepGroupStatsLib/scene/survey.py
  LPDSSRepGroupStatsLib/scene/view.py
  LPDSSRepGroupStatsLib/scene/words.py
  LPDSSRepGroupStatsLib/selfTest.py
  )

set(MODULE_PYTHON_RESOURCES
  Resources/Icons/LPDSSRepGroupStats.png
  Resources/Icons/LPDSSRepSampleStudy.png
  Resources/UI/LPDSSRepGroupStats.ui
  Resources/UI/LPDSSRepGroupStatsAdd.ui
  Resources/UI/LPDSSRepGroupStatsAdvanced.ui
  Resources/UI/LPDSSRepGroupStatsAnswerTab.ui
  Resources/UI/LPDSSRepGroupStatsCohortTab.ui
  Resources/UI/LPDSSRepGroupStatsCovariates.ui
  Resources/UI/LPDSSRepGroupStatsFilesTab.ui
  Resources/UI/LPDSSRepGroupStatsFindingsTab.ui
  Resources/UI/LPDSSRepGroupStatsReference.ui
  Resources/UI/LPDSSRepGroupStatsReviewTab.ui
  Resources/UI/LPDSSRepGroupStatsShapesTab.ui
  )

slicerMacroBuildScriptedModule(
  NAME ${MODULE_NAME}
  SCRIPTS ${MODULE_PYTHON_SCRIPTS}
  RESOURCES ${MODULE_PYTHON_RESOURCES}
  WITH_GENERIC_TESTS
  )

if(BUILD_TESTING)
  slicer_add_python_unittest(SCRIPT ${MODULE_NAME}.py)
endif()
